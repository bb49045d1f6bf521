from quakehouse.cli import main

main()
