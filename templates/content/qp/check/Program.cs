using MyQp;
using Ridgeline.Conformance;

IReadOnlyList<ConformanceCheck> checks = QpConformance.Run(() => new Backend());
Console.WriteLine(string.Join('\n', checks));
return checks.All(check => check.Failure is null) ? 0 : 1;
