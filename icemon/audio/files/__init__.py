"""Sound files and videos, and the endings by which a file is taken for one."""

_SOUND = (
    ".wav .wave .bwf .rf64 .w64 .flac .ogg .oga .opus .mp3 .mp2 .aif .aiff .aifc .caf .au .m4a .m4b .aac "
    ".wma .amr .3ga .wv .ape .ac3 .mka .weba .qta"
)
_VIDEO = ".mp4 .m4v .mov .webm .mkv .3gp .3g2 .avi .ogv .wmv .asf .mts .m2ts .ts .mpg .mpeg .flv .dav"
_UNREADABLE = ".w4v .wac"  # sound all the same, so refused aloud and not passed over
SOUND_SUFFIXES = frozenset(f"{_SOUND} {_VIDEO} {_UNREADABLE}".split())
