"""The lessons of the Learn menu, in the order that they are best taken."""

from kmdesk.study.lessons import centers, documents, limits, mixtures, pictures, starts, territories
from kmdesk.study.lessons.lesson import Lesson

CHAPTERS = (
    (
        Lesson("Four points, step by step", "Assign, move, repeat", starts.four_points),
        Lesson("A bad start and restarts", "Local minima, and two ways out", starts.bad_start),
        Lesson("Farthest-first and an outlier", "A start that misleads", starts.farthest_first),
        Lesson("The k-means++ draw", "Each point's chance to be a center", starts.weighted_draw),
    ),
    (
        Lesson("Mean, median and medoid", "Three centers meet an outlier", centers.three_centers),
        Lesson("The medoid swap", "k-medoids on ten points", centers.medoid_swap),
        Lesson("Weights", "Points that count more than once", centers.weights),
    ),
    (
        Lesson("Shapes that k-means cannot find", "Moons, rings and streaks", limits.shapes),
        Lesson("Clusters in pure noise", "Why a result proves nothing", limits.pure_noise),
        Lesson("Why scaling matters", "Columns in different units", limits.scaling),
        Lesson("Choosing k", "The elbow and the silhouette", limits.choosing_k),
    ),
    (
        Lesson("Gaussian mixtures", "A cure for unequal and long groups", mixtures.cures),
        Lesson("k-means as a limit", "A mixture with no width", mixtures.kmeans_as_limit),
    ),
    (Lesson("Territories", "Fair shares of places on a map", territories.fair_shares),),
    (Lesson("Texts as points", "Grouping messages by their words", documents.texts_as_points),),
    (
        Lesson("A picture as points", "Centers as a palette", pictures.picture_as_points),
        Lesson("A picture in regions", "Color and position", pictures.picture_in_regions),
    ),
)
LESSONS = tuple(lesson for chapter in CHAPTERS for lesson in chapter)
