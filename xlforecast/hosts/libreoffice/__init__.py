"""LibreOffice Calc: the generated extension, and the process that answers it."""
