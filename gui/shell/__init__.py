"""What surrounds the picture: menus, notices, the status bar and their dialogs."""
