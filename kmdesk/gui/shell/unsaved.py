"""Which of the user's work is in no file, and which of that took effort to make."""

from dataclasses import dataclass
from operator import attrgetter

from kmdesk.images.picture import SAMPLE_NAME
from kmdesk.study.clusters.study import Study
from kmdesk.study.pictures.study import PictureStudy


@dataclass(frozen=True, eq=False)
class SafeStudy:
    """What is on disk, or can be had again by opening its file or sample. None: nothing is."""

    study: Study | None = None
    generated: bool = False  # a sample or a lesson
    lesson: bool = False

    def lacks(self, study: Study) -> bool:
        """Merely taking a lesson is no work to save."""
        return self.lacks_effort(study) if self.lesson else self._differs(study)

    def lacks_effort(self, study: Study) -> bool:
        """Trying settings on a sample is no effort."""
        if self.generated and self.study is not None and study.table is self.study.table:
            return any(study.cluster_names)
        return self._differs(study)

    def _differs(self, study: Study) -> bool:
        return study.table.n_rows > 0 and (self.study is None or vars(study) != vars(self.study))


@dataclass(frozen=True, eq=False)
class SafePicture:
    """The same for the Image tab. Its result follows from the recipe, so that is not compared."""

    study: PictureStudy | None = None

    @classmethod
    def on_opening(cls, study: PictureStudy) -> "SafePicture":
        pasted = study.picture.file_bytes is None and not _is_sample(study)
        return cls(None if pasted else study)

    def lacks(self, study: PictureStudy | None) -> bool:
        safe = self.study
        if study is None or safe is None or study.picture is not safe.picture:
            return study is not None
        settings = attrgetter("recipe", "format", "cut", "in_regions")
        return bool(settings(study) != settings(safe))

    def lacks_effort(self, study: PictureStudy) -> bool:
        """Pasted pixels and chosen colors are effort; the place of a slider is not."""
        safe = self.study
        if _is_sample(study) or not self.lacks(study):
            return False
        if safe is None or study.picture is not safe.picture:
            return True
        recipe = study.recipe
        return (recipe.locks, recipe.palette) != (safe.recipe.locks, safe.recipe.palette)


def _is_sample(study: PictureStudy) -> bool:
    return study.picture.file_bytes is None and study.picture.name == SAMPLE_NAME
