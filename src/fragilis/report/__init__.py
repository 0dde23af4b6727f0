"""The page, figures, tables and exports, from the NetCDF files alone. `contents` lists what goes in."""
