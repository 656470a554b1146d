"""The MPC and JPL clients and the data folder: the only code that touches the network."""
