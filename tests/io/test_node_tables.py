"""Sets of nodes and their parts, from files as people and other tools save them."""

import gzip

import pandas as pd
import pytest
from files import saved, short_name

from dsi.io import read_nodes, read_parts

LABELS = ["New York", "=1+1", "007", "# 4", "'c", "NA"]
SIDES = (
    "node,side\nNew York,smaller\n'=1+1,smaller\n007,larger\n# 4,smaller\n''c,smaller\nNA,larger\n"
)
SMALLER = ["New York", "=1+1", "# 4", "'c"]


@pytest.fixture
def path(tmp_path):
    def write(content):
        (tmp_path / "nodes").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return tmp_path / "nodes"

    return write


@pytest.mark.parametrize(
    "content",
    [
        SIDES,
        SIDES.replace(",", ";").replace("007", "7"),
        SIDES.replace(",", "\t").replace("'=", "=").encode("utf-16"),
        '"' + SIDES.strip().replace(",", '","').replace("\n", '"\n"') + '"',
        "The cut\n\n" + SIDES,
        "," + "".join(f"{x}\n{k}," for k, x in enumerate(SIDES.splitlines()))[:-2],
        gzip.compress(SIDES.encode()),
        "\n".join(SMALLER),
        "\n".join(["Node", *SMALLER]),
        pd.DataFrame({"x": SMALLER}).to_csv(),
        saved(
            pd.DataFrame({"Id": [7, 8, 9, 10], "Label": SMALLER}).replace("=1+1", "'=1+1").to_excel
        ),
    ],
    ids=short_name,
)
def test_a_set_saved_another_way(path, content):
    assert read_nodes(path(content), LABELS) == SMALLER


@pytest.mark.parametrize(
    "content",
    [
        "node,part\n2,0\n0,1\n3,1\n1,0\n",
        "2 0\n0 1\n3 1\n1 0\n",
        ",node,part\n0,2,0\n1,0,1\n2,3,1\n3,1,0\n",
        '"node" "part"\n"1" 2 0\n"2" 0 1\n"3" 3 1\n"4" 1 0\n',
        "Id,Label,degree,modularity_class\n2,c,3,0\n0,a,1,1\n3,d,2,1\n1,b,0,0\n",
        "cluster;vertex\n0;2\n1;0\n1;3\n0;1\n",
        "station,zone\n2,0.0\n0,1.0\n3,1.0\n1,0.0\n",
        ",0\n2,0\n0,1\n3,1\n1,0\n",
        ",leiden\n0,1\n1,0\n2,0\n3,1\n",
        '{"parts": [[1, 2], [0, 3]]}',
    ],
)
def test_parts_that_could_be_taken_for_nodes(path, content):
    assert read_parts(path(content), range(4)) == {0: 1, 1: 0, 2: 0, 3: 1}


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (read_parts, "node,part\n0,1\n1,NA\n", "line 3: the part of 1 is missing"),
        (read_parts, "node,part\n0,a\n1,\n", "line 3: the part of 1 is missing"),
        (read_parts, "0,1\n1,1\n0,2\n", "line 3 gives 0 a second part"),
        (read_parts, ",node,part\n0,1,0\n1,2,0\n2,9,1\n", "line 4: unknown node '9'"),
        (read_parts, "node,a,b\n0,1,2\n1,1,2\n", "head that one 'part'"),
        (read_parts, "", "empty"),
        (read_parts, '{"nodes": [1]}', "no list named 'parts'"),
        (read_nodes, "9\n1\n2\n", "line 1: unknown node '9'"),
        (read_nodes, "node,a,b\n0,smaller,larger\n1,larger,smaller\n", "several columns"),
    ],
)
def test_bad_tables_name_their_cause(path, read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(path(content), range(4))
