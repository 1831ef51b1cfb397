"""The compiled event loops. They allocate nothing and draw no random numbers of their own."""
