"""Many series at once: what to forecast, and the results as plain data for CSV and reports."""
