"""AUTOFORECAST: what it fits, and how it combines the fits."""
