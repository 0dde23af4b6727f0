"""The NetCDF files: one module that makes each, `netcdf` to write and read them, and `folder` to open them all."""
