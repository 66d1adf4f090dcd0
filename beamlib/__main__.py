from beamlib.cli import main

raise SystemExit(main())
