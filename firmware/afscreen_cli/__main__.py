from afscreen_cli.main import main

main()
