"""Tables of cells: from lines to sections, named columns and points."""
