namespace Ridgeline.Control.Models;

/// <summary>
/// A product of scalar transfers, realized as a chain of small proper sections in the order in which they were
/// written. That keeps factors apart that one polynomial would blur. Each section has its numerator in B, so that two
/// terms over one denominator differ in B alone, and merge without a division by any parameter.
/// </summary>
internal sealed class Cascade : Transfer
{
    public Cascade(IReadOnlyList<Transfer> factors)
        : base(1, 1)
    {
        Factors = factors;
        Degree = factors.Sum(factor => factor.Degree);
        Nodes = 1 + factors.Sum(factor => factor.Nodes);
    }

    public IReadOnlyList<Transfer> Factors { get; }

    public override int Degree { get; }

    public override LinearForm[] Connect(Network network, LinearForm[] inputs)
    {
        var delay = new Delay(Factors.OfType<Delay>().Aggregate(Scalar.Zero, (sum, factor) => sum + factor.Time));
        LinearForm[] signal = network.DelaysLast ? inputs : delay.Connect(network, inputs);
        signal = Chain(Factors.OfType<StaticGain>(), network, signal);
        foreach (List<Transfer> section in FormSections())
        {
            if (section.Count == 1 || network.Frequency is not null)
            {
                signal = Chain(section, network, signal);
                continue;
            }
            var inner = new Network(network.Time);
            signal = inner.Reduce(Chain(section, inner, inner.AddInputs(1))).Connect(network, signal);
        }
        return network.DelaysLast ? delay.Connect(network, signal) : signal;
    }

    private static LinearForm[] Chain(IEnumerable<Transfer> factors, Network network, LinearForm[] inputs) =>
        factors.Aggregate(inputs, (signal, factor) => factor.Connect(network, signal));

    // A section gathers denominators until the next numerator fits over them. Numerators that never fit join the last.
    private List<List<Transfer>> FormSections()
    {
        Transfer[] dynamic = [.. Factors.Where(factor => factor is not (StaticGain or Delay))];
        var numerators = new Queue<Transfer>(dynamic.Where(factor => factor.Degree > 0));
        List<List<Transfer>> sections =
        [
            .. dynamic.Where(factor => factor.Degree == 0).Select(factor => new List<Transfer> { factor }),
        ];
        List<Transfer> open = [];
        foreach (Transfer denominator in dynamic.Where(factor => factor.Degree < 0))
        {
            open.Add(denominator);
            while (numerators.TryPeek(out Transfer? next) && open.Sum(factor => factor.Degree) + next.Degree <= 0)
                open.Insert(0, numerators.Dequeue());
            if (open[0].Degree > 0 || numerators.Count == 0)
            {
                sections.Add(open);
                open = [];
            }
        }
        open.InsertRange(0, numerators);
        if (open.Count > 0)
            sections.Add(open);
        return sections;
    }
}
