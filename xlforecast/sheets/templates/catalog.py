"""The templates, by name."""

from xlforecast.sheets.templates.hierarchy import HIERARCHY
from xlforecast.sheets.templates.holiday import HOLIDAY
from xlforecast.sheets.templates.seasonal import SEASONAL
from xlforecast.sheets.templates.smoothing import EXPLORER, ONE_SERIES

TEMPLATES = {
    "one-series": ONE_SERIES,
    "seasonal": SEASONAL,
    "explorer": EXPLORER,
    "holiday": HOLIDAY,
    "hierarchy": HIERARCHY,
}
