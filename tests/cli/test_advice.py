"""Lists as people keep them. Each is read rightly, or gets advice that works if followed."""

import json
import re

import pandas as pd
import pytest

TILL = "{0},71,tea\n{0},71,jam\n{1},72,tea\n{1},72,jam\n{1},73,gin"
LOG = TILL.format("2021-05-03,08:10", "2021-05-04,09:15")
RIGHTS = "ann,read,{0}\nann,write,{1}\nbob,read,{0}\nbob,write,{0}"
SYSTEMS = "ann,crm,admin\nbob,erp,admin\nann,erp,read\nbob,crm,read"
PAIRS = "ann,tea\nann,jam\nbob,tea\nbob,jam\ncid,gin"
YEARS = "ann,tea,1999\nann,jam,2004\nbob,tea,1999\nbob,jam,2001"
BITS = "a,b,c,d\n1,1,0,0\n1,1,1,0\n0,0,1,1"

# Each is the command, the text, and the value or the shape.
CLEAR = {
    "a till log": ("biclique", LOG, 4),
    "a German till log": ("biclique", "Datum,Zeit,Bon,Ware\n" + LOG, 4),
    "a till log with weekdays": (
        "biclique",
        "Day,Clock,Slip,What\n" + TILL.format("Mo,8:10", "Tu,9:15"),
        4,
    ),
    "a till log in figures": (
        "biclique",
        "date,time,slip,dish\n" + TILL.format("20210503,810", "20210504,915"),
        4,
    ),
    "a date between the ends": (
        "biclique",
        "member,Date,what\n" + PAIRS.replace(",", ",21-07-2015,"),
        4,
    ),
    "a date as an end": ("biclique", "Date,Item,Qty\n2021-05-03,tea,1\n2021-05-03,jam,2", "1×2"),
    **{
        f"{yes} and {no}": ("biclique", "user,permission,granted\n" + RIGHTS.format(yes, no), 2)
        for yes, no in [("TRUE", "FALSE"), (1, 0), ("Y", "N"), ("allow", "deny"), ("x", "")]
    },
    "false, unweighted": ("biclique --unweighted", RIGHTS.format("true", "false"), 2),
    "false in a graph": ("biclique --format graph", RIGHTS.format("true", "false"), 2),
    "marks under any names": ("biclique", "who,what,ok\n" + RIGHTS.format("Y", "N"), 2),
    "a department": ("biclique", "user,team,permission\nann,hr,r\nbob,it,r\nann,hr,w", "2×2"),
    "joined by name": ("biclique --columns who,where+what", "who,where,what\n" + SYSTEMS, "2×4"),
    **{
        header: ("cover", f"{header}\n{PAIRS}", "3×3")
        for header in ["gene,disease", "employee,entitlement", "Plant,Pollinator"]
    },
    "a header over ends that all meet": (
        "cover",
        "\n".join(["plant,visitor", *(f"{a}a,{b}o" for a in "bcdef" for b in "ghij")]),
        "5×4",
    ),
    "a header twice": ("cover", f"Who,What\n{PAIRS}\nWho,What\n{PAIRS}", "3×3"),
    "a title twice": ("solve", f"Survey\n{BITS}\nSurvey\n{BITS}", "6×4"),
    "a basket twice": ("cover", "items\ntea,jam\ntea\ntea,jam\ngin,tea,rye", "4×4"),
    "a year": ("biclique", "user,item,Released\n" + YEARS, 4),
    "gene sets": ("biclique", "A\thttp://a.b\tp53\tmyc\nB\thttp://a.c\tmyc\tras\tp53", "2×3"),
    "gene sets of one size": ("biclique", "A\tna\tg1\tg2\nB\tna\tg2\tg3\nC\tna\tg1\tg4", "3×4"),
    "numbered genes": ("biclique", "A\tcell cycle\t17\t9\nB\tdna repair\t9\t6\t7\nC\t\t1", "3×5"),
    "lengths before names": ("biclique", "2 tea jam\n1 tea\n3 gin tea rye", "3×4"),
    "lengths after ids": ("cover", "1 1 3 10 11 12\n2 2 2 10 11\n3 3 1 14", "3×4"),
    "lengths below the size": ("cover", "3 9\n2 1 4\n3 1 2 9\n1 4", "3×4"),
    "genres": (
        "cover",
        "movieId,title,genres\n1,Up,fun|kids\n2,Heat,crime\n3,Big,fun\n4,It,crime|kids",
        "4×3",
    ),
    "lists of one owner": ("cover", "user,permissions\nann,r;w\nbob,r\nann,x;r;w", "2×3"),
    "lists of numbers": (
        "cover --columns 1,3 --format baskets",
        'id,n,items\n7,a,"1,2"\n8,b,2',
        "2×2",
    ),
    "an index before edges": ("biclique --format bipartite", "0,a,7,2\n1,a,8,3\n2,b,7,1", "2×2"),
    "short lists below a long one": ("cover", "1,5,7,12\n6\n6", "3×5"),
    "a header in a padded export": (
        "cover",
        f"Report,\nuser,item\n{PAIRS}\nuser,item\nann,gin",
        "3×3",
    ),
    "a number sign": ("solve", "#,name,a,b\n1,x,1.5,2\n2,y,-1,3", "2×2"),
    "a marked header": ("solve --header", "#ORF\t0\t30\t60\na\t1.5\t2\t-1\nb\t1\t-2\t3", "2×3"),
    "blocks": ("solve", "1 -1 | 2 0\n0 3 | -1 1\n-----+-----\n2 1 | 0 -2", "3×4"),
}
# Each has the cause too. The first piece of advice gives the answer, and all silence the message.
ADVISED = {
    "two systems": ("biclique", "user,system,permission\n" + SYSTEMS, "2×4", "part of an end"),
    "a system last": ("cover", "user,role,system\n" + SYSTEMS, "2×4", "part of an end"),
    "three ids": (
        "cover",
        "user_id,app_id,role_id\n1,1,5\n2,2,5\n1,2,6\n2,1,6\n1,1,7",
        "2×5",
        "part of an end",
    ),
    "a log of numbers": (
        "biclique",
        "Date,Time,Bon,Nr\n" + re.sub("[a-z]+", lambda m: str(ord(m[0][0])), LOG),
        4,
        "a date and a time",
    ),
    "unnamed years": ("biclique", YEARS, 8003, "could be years"),
    "revoked": ("biclique", "user,role,revoked\n" + RIGHTS.format(1, 0), 2, "no edge"),
    "a lone pair": ("cover", "plant,visitor\n" + PAIRS, "3×3", "could name the columns"),
    "a lone pair above a few ends that all meet": (
        "cover",
        "plant,visitor\n" + PAIRS[:-8],
        "2×2",
        "could name the columns",
    ),
    "an end read as the weight": (
        "biclique",
        "date,actor,film\n2020-01-17,ann,7\n2020-01-18,bob,7\n2020-01-18,bob,9",
        16,
        "could be an end",
    ),
    "doses": ("solve", "0.1,0.5,2\n1,-2,3\n4,0,-1", "2×3", "could name the columns"),
    "a title": ("cover", "Shopping\ntea,jam\ntea\ngin,tea,rye", "3×4", "could be a title"),
    "case": ("biclique", PAIRS.replace("tea", "Tea", 1), 4, "only in case"),
    "case in a graph": ("maxcut", "u,v\n" + PAIRS.replace("tea", "Tea", 1), "3×3", "only in case"),
    "a line of sums": ("biclique", BITS + "\n1,0,1,1\n3,2,3,2", 4, "could be a total"),
    "a total of edges": (
        "solve",
        "user,item,n\nann,a,3\nbob,a,4\nann,b,2\nTotal,,9",
        9,
        "lacks one",
    ),
    "counts": ("cover", BITS.replace("1,1,1", "1,1,2"), "3×4", "got 2 in row 1, column 'c'"),
    "ratings": ("factorize", "user,item,rating\nann,a,3\nbob,a,4", "2×1", "row 'ann', column 'a'"),
    "a description": ("cover", "A\tKEGG\tg1\tg2\nB\tKEGG\tg2\tg3\tg4\nC\tKEGG\tg1", "3×4", "GMT"),
    "both directions": (
        "spins",
        "0 1 -3\n1 0 -3\n1 2 1\n2 1 1\n2 3 1\n3 2 1\n3 4 1\n4 3 1",
        12,
        "both directions",
    ),
    "a line of units": ("solve", "name,a,b\nunit,kg,kg\nx,1,2\ny,3,-4", "2×2", "'kg' in column 2"),
    "a model of bits": ("spins", "# vartype=BINARY\n0 1 -3\n1 0 -3", 6, "BINARY"),
}


def answer(record, expected):
    return "×".join(map(str, record["shape"])) if isinstance(expected, str) else record["value"]


def pieces_of_advice(message):
    """Each run of flags, with their values."""
    flag = r"--[a-z-]+(?: (?:\d[\d,+-]*(?<!,)|drop|keep|qubo|dense|graph|gmt|baskets))?"
    return re.findall(rf"{flag}(?: {flag})*", message.rpartition("; ")[2])


@pytest.mark.parametrize("case", CLEAR)
def test_clear_evidence_is_read_without_a_word(shell, case):
    command, text, expected = CLEAR[case]
    assert answer(shell.json(f"{command} input", input=text), expected) == expected


@pytest.mark.parametrize("case", ADVISED)
def test_every_piece_of_advice_works(shell, case):
    command, text, expected, cause = ADVISED[case]
    _, _, message = shell.run(f"{command} input --steps 9", input=text)
    assert cause in message
    records = [shell.json(f"{command} input {flags}") for flags in pieces_of_advice(message)]
    assert answer(records[0], expected) == expected


def test_a_header_is_not_advised_where_it_changes_nothing(shell):
    text = "a,b,c,d\n1,2,x,4\n5,6,y,8\n9,1,z,3"
    assert "--header" not in shell.error("solve input --format dense --no-row-labels", input=text)
    assert shell.json("solve input --format dense --columns 1,2,4")["shape"] == [3, 3]


@pytest.mark.parametrize("names", [["u", "v"], ["a", "b"], ["0", "1"]])
@pytest.mark.parametrize("save", ["to_csv", "to_parquet"])
@pytest.mark.parametrize("command", ["biclique", "maxcut", "cover"])
def test_pairs_that_pandas_saved_with_their_index(shell, names, save, command):
    pairs = pd.DataFrame([(1, 7), (1, 8), (2, 7), (2, 8), (3, 9)], [0, 2, 3, 5, 8], names)
    getattr(pairs, save)(shell.folder / "input")
    assert shell.json(f"{command} input")["shape"] == [3, 3]


@pytest.mark.parametrize(
    "text",
    [",a,b\n0,4,2\n1,5,3\n2,4,0\n3,5,3\n4,4,2", ",a,b\n1950,2,1\n1955,0,5\n1960,0,1\n1965,2,5"],
)
def test_two_columns_of_counts_beside_an_index_stay_a_matrix(shell, text):
    _, out, message = shell.run("biclique input --json", input=text)
    assert json.loads(out)["shape"] == [text.count("\n"), 2]
    assert "could be edges" in message


def test_several_numbers_in_each_cell(shell):
    text = "9 2,3 4\n5 1,3 4\n9 2,7 8"
    _, _, message = shell.run("solve input --separator comma", input=text)
    assert "several numbers in each cell" in message
    (flags,) = pieces_of_advice(message)
    assert shell.json(f"solve input --separator comma {flags}")["shape"] == [2, 2]
    assert shell.json("solve input", input=text.replace(",", " "))["shape"] == [3, 4]


def test_a_cut_norm_is_of_no_qubo(shell):
    assert shell.json("cutnorm input", input="2,-5,0,0\n0,2,3,0\n0,0,-1,-4\n0,0,0,3")["shape"] == [
        4,
        4,
    ]


def test_the_answer_names_the_columns_that_were_read(shell):
    text = "name,a,year,b,c\nx,1,1999,0,1\ny,0,2004,1,1"
    _, out, _ = shell.run("biclique input --json", input=text)
    assert json.loads(out)["layout"]["value_columns"] == "2,4,5"
