from kcdb_site_gen.cli import main

if __name__ == "__main__":
    main()
