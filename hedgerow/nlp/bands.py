"""The coarse labels that most corpora and classifiers use, as sets of grades."""

BANDS = {
    "present": ("confirmed",),
    "possible": ("likely", "possible", "unlikely"),
    "absent": ("excluded",),
}
BAND_OF = {grade: band for band, grades in BANDS.items() for grade in grades}
USUAL_GRADE = {"present": "confirmed", "possible": "possible", "absent": "excluded"}
