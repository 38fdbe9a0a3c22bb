"""The words of the grammar, each under the part it plays in a question."""

from enum import StrEnum


class Part(StrEnum):
    """Each part is one letter, so that the order of a clause can be stated as a pattern."""

    ASK = "A"
    COUNT = "K"
    WHO = "W"
    THAT = "r"
    PEOPLE = "P"
    PATIENT = "@"
    CONCEPT = "C"
    MEASURE = "M"
    AND = "&"
    OR = "/"
    BUT = ";"
    COMMA = ","
    EITHER = "1"
    HAS = "h"
    HAD = "d"
    IS = "b"
    WAS = "w"
    BEEN = "e"
    DOES = "o"
    DID = "i"
    MIGHT = "m"
    CAN = "k"
    TO_HAVE = "t"
    WITH = "p"
    IN = "I"
    NOT = "n"
    NEVER = "v"
    NO_LONGER = "l"
    WITHOUT = "x"
    EVER = "E"
    NOW = "N"
    GRADE = "g"
    ADVERB = "a"
    KNOWN = "c"
    HISTORY = "H"
    FAMILY = "F"
    FILLER = "_"


_PARTS = {
    Part.ASK: "list, show, show me, show us, find, find me, give me, get, get me, tell me, name,"
    " identify, display, search for, look for, rank, which, what, list of, names of, whether, if,"
    " check, pull up, bring up, return, fetch, which ones, how likely, how likely is it that,"
    " how sure are we that, how certain is it that, is it true that, do we know whether,"
    " do we know if, what about, how about, what is the status of, what 's the status of,"
    " what is known about, what do we know about, what are the chances that, status of,"
    " what is the chance that, what is the chance of, what is the likelihood of,"
    " what is the likelihood that, what is the probability of, what is the probability that",
    Part.COUNT: "how many, count, number of, count of, total number of, what is the number of,"
    " what 's the number of, what is the total number of",
    Part.WHO: "who, whom, whose, whose letters, whose letter, whose records, whose notes",
    Part.THAT: "that, where, for which, in which",
    Part.PEOPLE: "patients, patient, people, person, persons, cases, case, cases of, case of,"
    " individuals, those, anyone, anybody, everyone, everybody, someone, somebody, subjects,"
    " of the patients, of our patients, of my patients, of these patients, of them, of those,"
    " sufferers, pts, of patients",
    Part.AND: "and, as well as, plus, together with, along with",
    Part.OR: "or, nor, or else",
    Part.BUT: "but, and yet, although, though, whereas, while",
    Part.EITHER: "either, any of, one of",
    Part.HAS: "has, have, having, has got, have got, got, suffers from, suffer from, gets,"
    " presents with, present with, shows, complains of, complain of, reports",
    Part.HAD: "had, suffered from, suffered, presented with, developed, experienced,"
    " complained of, showed",
    Part.IS: "is, are, be, 's",
    Part.WAS: "was, were",
    Part.BEEN: "been, being, having been",
    Part.DOES: "do, does",
    Part.DID: "did",
    Part.MIGHT: "might, may",
    Part.CAN: "can, could",
    Part.TO_HAVE: "to have, of having, as having, to be, of being, as being, to suffer from,"
    " for having",
    Part.WITH: "with, suffering from, affected by, living with, presenting with",
    Part.IN: "in, for, among, amongst",
    Part.NOT: "not, neither, yet to, still to",
    Part.NEVER: "never, at no point, at no time",
    Part.NO_LONGER: "no longer, used to have, used to be, recovered from, has recovered from,"
    " have recovered from",
    Part.WITHOUT: "without, no",
    Part.EVER: "ever, at any time, at any point, at some point, at some time, at any stage,"
    " previously, in the past, once, before, earlier, initially, at first, originally",
    Part.NOW: "now, currently, still, at present, at the moment, right now, today, current",
    Part.KNOWN: "known, recorded, documented, noted, reported, shown, found, said, explicitly,"
    " stated, considered, deemed, judged, listed, described, on record, evidence of, evidence for,"
    " evidence that, sign of, signs of",
    Part.HISTORY: "history of, past history of, medical history of, past medical history of,"
    " personal history of, previous, prior, past, hx of, h/o, pmh of, previous history of",
    Part.FAMILY: "family history of, family history for, family hx of, fh of, fhx of, fhx,"
    " family history includes, family history including, family history that includes,"
    " positive family history of, positive family history for, family history positive for,"
    " relative with, relatives with, family member with, family members with,"
    " relative who has, relative who had, relatives who have, relatives who had,"
    " relative who has had, relatives who have had, family member who has, family member who had,"
    " family members who have, family members who had, someone in the family with,"
    " someone in their family with, whose family has, whose family had, whose relatives have,"
    " whose relatives had, whose relative has, whose relative had, whose family members have,"
    " whose family members had, whose family has a history of, whose family history includes,"
    " in the family, in their family, in his family, in her family, in their families,"
    " running in the family, running in their family, run in the family, runs in the family,"
    " families have a history of, family has a history of, families have, families had,"
    " in their family history, in the family history, in a relative, in a family member",
    Part.FILLER: "a, an, the, any, some, all, all of, our, my, their, his, her, they, it, them,"
    " this, there, we, i, you, please, also, both, too, yet, already, so far, later, then,"
    " subsequently, since, eventually, afterwards, actually, at least, kind of, type of, form of,"
    " sort of, episode of, episodes of, can you, could you, would you, can i see, can i have,"
    " i want, i need, i would like, to know, to see, let me see, in total, altogether, total,"
    " in the store, in the database, in the records, in their letters, in a letter, thanks,"
    " do we have, have we got, here, out there, of any kind, of any type, of any sort, ', :,"
    " status, ranked",
}

_GRADES = {
    "confirmed": "confirmed, definite, certain, proven, proved, established, verified, present,"
    " confirm, confirmed with, positive for, tested positive for, test positive for, sure,"
    " as confirmed, confirmation of",
    "diagnosed": "diagnosed, diagnosed with, diagnosed as, diagnosis, diagnosis of, dx of,"
    " received a diagnosis of, given a diagnosis of",
    "likely": "likely, probable, presumed, presumptive, most likely, highly likely, very likely,"
    " more likely than not, almost certain,"
    " as likely, as probable, as a likely diagnosis, as a probable diagnosis",
    "thought": "thought, believed, felt, think, believe, seem, seems, appear, appears",
    "possible": "possible, potential, possibility of, chance of, possibility, possibility that,"
    " chance that, as a possibility, as a possible diagnosis, as possible",
    "suspected": "suspected, suspected of, suspected with, suspect, suspicion of, suspicion for,"
    " queried, query, questioned, concern for, suspicion, under suspicion of,"
    " investigated for, worked up for, evaluated for, assessed for, being investigated for,"
    " being worked up for, being evaluated for",
    "open": "open, uncertain, unconfirmed, undecided, unsettled, in doubt, left open",
    "unlikely": "unlikely, improbable, doubtful",
    "excluded": "excluded, ruled out, rule out, exclude, ruled out for, excluded for, absent,"
    " negative, negative for, tested negative for, test negative for, free of, free from,"
    " clear of, cleared of,"
    " denied, denies, deny, eliminated, refuted, discounted, as excluded, as ruled out,"
    " exclusion of",
    "recorded": "record of, records of, documentation of",
    "mentioned": "mentioned, mention of, mention, mentions",
}

_ADVERBS = {
    "confirmed": "definitely, certainly, clearly, for sure, for certain, undoubtedly, surely,"
    " definitively, conclusively, formally, firmly",
    "likely": "probably, presumably, almost certainly, apparently",
    "possible": "possibly, perhaps, maybe, potentially, conceivably",
}

PHRASES: dict[str, tuple[Part, str]] = {
    phrase: (part, value)
    for part, value, phrases in (
        *((part, "", phrases) for part, phrases in _PARTS.items()),
        *((Part.GRADE, grade, phrases) for grade, phrases in _GRADES.items()),
        *((Part.ADVERB, grade, phrases) for grade, phrases in _ADVERBS.items()),
    )
    for phrase in phrases.split(", ")
} | {",": (Part.COMMA, ""), ";": (Part.BUT, "")}
"""The part that each phrase plays, and for a grade or an adverb, which grade it means."""

PRONOUNS = ("he", "she", "him", "this patient", "the patient", "the current patient")

_OUT_OF_REACH = {
    "mother father sister brother parent parents sibling siblings son daughter mum dad mom aunt"
    " uncle grandmother grandfather": "Relatives are not told apart."
    " Try 'who has a family history of cancer?'",
    "men women man woman male female males females boys girls": "Sex is not recorded."
    " Ask about conditions, family history, age or measurements.",
    "taking takes take prescribed medication medications drugs treated treatment": "Treatments are"
    " not recorded. Ask about conditions, family history, age or measurements.",
    "percentage percent proportion fraction share average mean": "Ask for each count instead:"
    " 'how many patients have asthma?'",
    "highest lowest most least worst sickest": "To rank patients, name a measurement:"
    " 'which 10 patients have the highest temperature?'",
    "when": "Ask for the patient's summary, which has a timeline.",
    "recently recent lately new newly ago": "Give a date, as in 'since 2024-03-01' or"
    " 'in the last 90 days'.",
    "except excluding unless only apart besides": "Say what is to be left out, as in"
    " 'who has asthma and is not known to have gout?'",
    "children adults child adult kids": "Give an age, as in 'patients under 18 with asthma'.",
    "conflict conflicts conflicting contradictory disagree": "Run `hedgerow check`, which lists"
    " every conflict.",
    "overturned revised": "Try 'what changed?'",
    "letters": "Questions are about patients. Add --why to see the letters behind an answer.",
    "resolved recovered cured": "Try 'who no longer has pneumonia?', which also finds diagnoses"
    " that were overturned.",
    "risk": "A risk says nothing of what a patient has, and is not stored."
    " Try 'who might have diabetes?'",
}

ADVICE = {word: advice for words, advice in _OUT_OF_REACH.items() for word in words.split()}
"""What to say of words that people use and the store cannot answer."""
