"""Templates to fill in. Their formulas call the add-in, and `xlforecast report` reads them without it."""
