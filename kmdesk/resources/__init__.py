"""Files that ship inside the package."""

from pathlib import Path

ICON = Path(__file__).with_name("icon.svg")
# R. A. Fisher, "The use of multiple measurements in taxonomic problems", Annals of Eugenics 7
# (1936), measured by Edgar Anderson. In centimeters.
IRIS = Path(__file__).with_name("iris.csv")
