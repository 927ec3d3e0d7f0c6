from pftbench.cli import main

main()
