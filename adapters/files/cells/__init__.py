"""From the text of a column's cells to numbers, dates, keywords and names."""
