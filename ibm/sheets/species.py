"""Telling a column of species by its cells, whatever it is called."""

import re

from ibm.sheets.headings import has_word, words
from ibm.sheets.table import Cells

# The last word of a fish's English name.
COMMON_NAME = re.compile(
    "[a-z]+fish|(?:large|small|war)mouth|(?:bull|steel)head|(?:wall|moon|gold|saug)eye|alewife|"
    "barbel|bass|bluegill|bowfin|bream|brill|buffalo|burbot|carp|char+|chinook|chub|cisco|cod|coho|"
    "crappie|croaker|dace|darter|drum|eel|flounder|gar|goby|grayling|grouper|haddock|hake|halibut|"
    "herring|kokanee|lamprey|mackerel|madtom|minnow|mullet|muskellunge|muskie|musky|perch|pickerel|"
    "pike|plaice|pollock|pumpkinseed|quillback|redear|redhorse|roach|rudd|ruffe|salmon|sardine|"
    "sauger|sculpin|shad|shark|shiner|shovelnose|smelt|snapper|sole|splake|sprat|stickleback|"
    "sturgeon|[a-z]*sucker|tench|tilapia|trout|tuna|turbot|whiting|zander"
)
LATIN_NAME = re.compile(
    r"(?:[A-Z][a-z]+(?:us|a|is|er|on|ys|ox|o|um|es|ps|ne|ax|x)|[A-Z]\.) ?"
    r"[a-z]{3,}(?:us|a|is|um|i|ae|es|ens|ans|ox|ys|ss|sh|ar|io|as)"
)
# As North American agencies and the FAO write them.
CODE = re.compile(
    "BCF|BCR|BHC|BKT|BLB|BLC|BLG|BLGL|BMB|BNT|BRB|BRT|BUR|CAP|CCF|CHC|CHS|CIS|COD|COS|CRP|CUT|CWF|"
    "FCF|FHC|FWD|GSF|GZS|HAD|HER|LAT|LKS|LKT|LMB|LMBS|LNG|LWF|MUE|MUS|NOP|NPK|PAH|PDFH|PDSG|PKS|"
    "PLE|PMK|POK|RBT|RKB|RSF|SAE|SAR|SAU|SGR|SMB|SMBS|SNS|SNSG|SPB|STB|STT|SVC|WAE|WAL|WCR|WHB|"
    "WHC|WHG|WHP|WHS|WLYE|WTS|YEP|YLP|YPE"
)
NOT_SPECIES = (
    "lake|river|creek|stream|water(?:body)?|site|station|loc(?:ation)?|reach|pool|pond|bay|basin|"
    "area|region|county|vessel|boat|bait|prey|diet|stomach|target|crew|notes?|comments?|remarks?"
)


def names_species(cells: Cells) -> bool:
    labels = cells.labels
    if has_word(cells.heading, NOT_SPECIES) or cells.blank.mean() > 0.5 or len(labels) > 200:
        return False
    named = sum(map(_is_name, labels))
    coded = sum(bool(CODE.fullmatch(label.upper())) for label in labels)
    # One code alone may be somebody's initials.
    return 2 * named > len(labels) or (len(labels) > 1 and 2 * (named + coded) >= len(labels) + 1)


def _is_name(label: str) -> bool:
    if LATIN_NAME.fullmatch(label.replace("_", " ")):
        return True
    parts = words(label.split(",")[0])  # "Bass, largemouth"
    return 0 < len(parts) <= 3 and bool(COMMON_NAME.fullmatch(parts[-1]))
