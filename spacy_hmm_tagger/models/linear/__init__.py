"""The linear methods: the MEMM, the averaged perceptron and the CRF."""
