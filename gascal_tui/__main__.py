from gascal_tui.cli.main import main

main()
