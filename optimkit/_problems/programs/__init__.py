"""Problems with constraints: an objective and rows over bounded whole numbers."""
