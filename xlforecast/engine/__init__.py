"""The forecasting methods: arrays in, frozen results out. Nothing here knows of cells or files."""
