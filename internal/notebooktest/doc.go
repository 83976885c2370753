// Package notebooktest holds the tests of the tutorial notebooks, which would
// clutter the folder that people see in JupyterLab.
package notebooktest
