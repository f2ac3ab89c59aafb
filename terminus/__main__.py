from terminus.main import main

main()
