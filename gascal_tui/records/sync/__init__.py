"""Records between this device and a folder, an SSH host or an rclone remote."""
