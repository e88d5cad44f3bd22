using BenchmarkDotNet.Attributes;
using Ridgeline.Benchmarks.Harness;
using Ridgeline.Problems.Diagram;

namespace Ridgeline.Benchmarks;

/// <summary>
/// The worst peak of S in a PI loop whose gains and lags are each uncertain by 10%, as their number grows. The baseline is
/// the same peak at the nominal values.
/// </summary>
public class WorstCases
{
    private const int NominalPoints = 200;

    [Params(2, 4, 6, 8, 10)]
    public int Numbers { get; set; }

    [Benchmark(Baseline = true)]
    public void Nominal() => Ledger.Book(this, [Numbers], () =>
        {
            DiagramProblem problem = State((loop, name) => loop.Define(name, 1));
            return Ledger.Repeat(NominalPoints, _ => problem.MeasureTerms([]));
        });

    [Benchmark]
    public void Search() =>
        Ledger.Book(this, [Numbers], () => Ledger.Repeat(1, _ => ((IHasScenarios)Uncertain()).MeasureUnproved([])));

    [Benchmark]
    public void SearchAndProof() => Ledger.Book(this, [Numbers], () => Ledger.Repeat(1, _ =>
            {
                TermValue term = Uncertain().MeasureTerms([])[0];
                Console.WriteLine(
                    $"// {Numbers} numbers: the proved bound is {term.ProvedBound / term.Value:F4} times the worst case"
                );
            }));

    private DiagramProblem Uncertain() => State((loop, name) => loop.Uncertain(name, 0.9, 1.1));

    // Gains and lags take turns, and each lag is a quarter of the one before.
    private DiagramProblem State(Func<Loop, string, Loop> declare)
    {
        IEnumerable<int> places = Enumerable.Range(0, Numbers);
        string factors = string.Concat(places.Select(k => int.IsEvenInteger(k) ? $"*a{k}" : $"/(a{k}*s/2^{k} + 1)"));
        var loop = new Loop("u = (0.6 + 0.3/s)*(r - y)", $"y = 1/(2*s + 1){factors}*u");
        return places.Select(k => $"a{k}").Aggregate(loop, declare).Minimize(LoopGoal.Sensitivity("u")).ToProblem();
    }
}
