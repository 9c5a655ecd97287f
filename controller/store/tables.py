"""The tables, as the migrations leave them. `document` columns hold JSON; see documents.py."""

from sqlalchemy import BigInteger, Column, Float, ForeignKey, Integer, MetaData, Table, Text

metadata = MetaData()

slices = Table(
    "slices",
    metadata,
    Column("name", Text, primary_key=True),
    Column("document", Text, nullable=False),
)
splits = Table(
    "splits",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("slice", Text, ForeignKey("slices.name"), nullable=False, index=True),
    Column("document", Text, nullable=False),
)
events = Table(
    "events",
    metadata,
    Column("sequence", BigInteger, primary_key=True, autoincrement=False),
    Column("document", Text, nullable=False),
)
answers = Table(
    "answers",
    metadata,
    Column("request_id", Text, primary_key=True),
    Column("fingerprint", Text, nullable=False),
    Column("time", Float, nullable=False, index=True),
    Column("document", Text, nullable=False),
)
facts = Table(
    "facts",
    metadata,
    Column("name", Text, primary_key=True),
    Column("document", Text, nullable=False),
)
