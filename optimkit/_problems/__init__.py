"""Problems: data and meaning, no search."""
