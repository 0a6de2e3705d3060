namespace Winnow.Tests.Runners.Conformance;

public sealed class JestConformance() : NodeConformance("jest", "const fs = require('fs');");
