from subplant_support import in_folder_of_parts  # noqa: F401
