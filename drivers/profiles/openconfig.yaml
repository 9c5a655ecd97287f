# A device that follows the OpenConfig models: every key has its default.
{}
