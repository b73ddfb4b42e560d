"""Motors, cargos and the camera, and the rates that follow from them."""
