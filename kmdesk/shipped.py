"""Where the files of `resources/` are: in the package once it is built, else in the checkout."""

from pathlib import Path

_BUILT_IN = Path(__file__).with_name("resources")
RESOURCES = _BUILT_IN if (_BUILT_IN / "icon.svg").exists() else _BUILT_IN.parents[1] / "resources"

ICON = RESOURCES / "icon.svg"
REPORT_PAGE = RESOURCES / "report.html"
# R. A. Fisher, "The use of multiple measurements in taxonomic problems", Annals of Eugenics 7
# (1936), measured by Edgar Anderson. In centimeters.
IRIS = RESOURCES / "iris.csv"
# Natural Earth's 1:50 million coastline (public domain), simplified to 0.03 degrees: `hundredths`
# holds each corner's latitude and longitude, and `lengths` the number of corners in each line.
COASTLINE = RESOURCES / "coastline.npz"
