"""The file types of pictures and palettes. Loads nothing, so that start-up can route by them."""

PICTURE_SUFFIXES = (
    *(".png", ".apng", ".jpg", ".jpeg", ".jpe", ".jfif", ".webp", ".gif", ".bmp", ".dib"),
    *(".tif", ".tiff", ".avif", ".heic", ".heif", ".ico", ".tga", ".qoi", ".jp2"),
    *(".ppm", ".pgm", ".pbm", ".pnm"),
)
PALETTE_SUFFIXES = (".csv", ".gpl", ".hex")
