"""Tags files: as a stream on one machine, or as a set on a Dask cluster."""
