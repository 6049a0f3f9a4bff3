"""Why a tag was chosen: the trellis as data, and as a picture."""
