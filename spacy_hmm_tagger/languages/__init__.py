"""The languages that can be downloaded, and the models that have been."""
