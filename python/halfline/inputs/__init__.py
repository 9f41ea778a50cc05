"""Arguments, exact numbers, and the one reader of other libraries' numbers and arrays."""
