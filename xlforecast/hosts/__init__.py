"""The programs that call the worksheet functions, and how the add-in gets into them."""
