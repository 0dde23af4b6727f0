"""Cloud to IDA: capacities from the cloud and a few scaled runs a record (Miano 2017, 4.2.5; Miano et al. 2016)."""
