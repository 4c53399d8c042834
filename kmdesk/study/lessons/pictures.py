"""The lessons on reducing a picture's colors and on cutting it into regions."""

from kmdesk.study.lessons.lesson import Page, PictureScene


def picture_as_points() -> list[Page]:
    return [
        Page(
            PictureScene(4, as_points=True),
            "Each pixel is a point, with its red, green and blue as coordinates. The charts show "
            "them with four centers on top. Press F5 to watch the centers settle.",
            "The centers are the palette, and each pixel takes the color of the nearest. Naming "
            "one of four colors takes 2 bits instead of 24.",
        ),
        Page(
            PictureScene(8, as_points=False),
            "With 8 colors the boat loses its turquoise sail: drag the divider left across it, "
            "and back. Then press Pick, and click the sail to lock its color.",
            "Centers go where the pixels are many, and the sail has too few to earn one. A locked "
            "center stays put and the other 7 settle around it, so now the sail is kept.",
        ),
    ]


def picture_in_regions() -> list[Page]:
    return [
        Page(
            PictureScene(6, compactness=0),
            "At compactness 0 a pixel is only its color, and six centers share the picture. "
            "Click the sun to select its region.",
            "Its reflection in the lake lights up too. k-means does not know where a pixel "
            "lies, so one region is many pieces.",
        ),
        Page(
            PictureScene(150, compactness=10),
            "Now each pixel also has its x and y as coordinates. Press F5 to watch 150 centers "
            "leave their grid. Then drag Compactness to the right.",
            "Borders settle on edges, and each region is one piece: a superpixel. Compactness "
            "scales x and y. More of it gives tidier cells, at a higher color error.",
        ),
    ]
