"""Slices, their splits, events, remembered answers and facts about the network."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    def create(table: str, *columns: sa.schema.SchemaItem) -> None:
        op.create_table(table, *columns, sa.Column("document", sa.Text, nullable=False))

    create("slices", sa.Column("name", sa.Text, primary_key=True))
    create(
        "splits",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("slice", sa.Text, sa.ForeignKey("slices.name"), nullable=False, index=True),
    )
    create("events", sa.Column("sequence", sa.BigInteger, primary_key=True, autoincrement=False))
    create(
        "answers",
        sa.Column("request_id", sa.Text, primary_key=True),
        sa.Column("fingerprint", sa.Text, nullable=False),
        sa.Column("time", sa.Float, nullable=False, index=True),
    )
    create("facts", sa.Column("name", sa.Text, primary_key=True))
