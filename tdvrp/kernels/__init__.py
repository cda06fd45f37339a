"""The model as compiled code sees it, and the arithmetic of travel, time and load along one route."""
