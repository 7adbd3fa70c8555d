"""Any Boolean problem as an energy over bits."""
