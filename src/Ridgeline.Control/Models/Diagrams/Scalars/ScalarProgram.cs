namespace Ridgeline.Control.Models;

/// <summary>
/// Some <see cref="Scalar"/>s as a straight list of operations on slots, with derivatives by the reverse mode. Equal
/// expressions share the slot of the simplest among them, which also takes out factors that cancel. It is immutable.
/// </summary>
internal sealed class ScalarProgram
{
    private readonly Dictionary<Residue, int> _slots = [];
    private readonly List<double> _initial = [];
    private readonly List<(int Slot, int Parameter)> _parameters = [];
    private readonly Dictionary<int, (double Least, double Most)> _ranges = [];
    private readonly List<Step> _steps = [];
    private readonly int[] _results;

    public ScalarProgram(IReadOnlyCollection<Scalar> results)
    {
        Dictionary<Residue, Scalar> simplest = FindSimplest(results);
        foreach (Scalar scalar in FindNeeded(results, simplest).OrderBy(scalar => scalar.Depth))
            Append(scalar);
        _results = [.. results.Select(result => _slots[result.Image])];
    }

    /// <summary>The parameters that the results depend on.</summary>
    public IEnumerable<int> Parameters => _parameters.Select(entry => entry.Parameter);

    public int Length => _steps.Count;

    public IReadOnlyList<Step> Steps => _steps;

    public IReadOnlyList<int> ResultSlots => _results;

    public int SlotOf(int parameter) => _parameters.First(entry => entry.Parameter == parameter).Slot;

    /// <summary>The slots of one thread.</summary>
    public double[] CreateSlots() => [.. _initial];

    /// <summary>The values of some scalars at one point.</summary>
    public static double[] ValuesOf(IReadOnlyCollection<Scalar> scalars, ReadOnlySpan<double> parameters)
    {
        var program = new ScalarProgram(scalars);
        double[] values = new double[scalars.Count];
        program.Run(parameters, program.CreateSlots(), values);
        return values;
    }

    /// <summary>The range of an expression that rises or falls with each parameter, as a sum or a product of times does.</summary>
    public static (double Least, double Most) RangeOf(Scalar scalar)
    {
        const int MostParameters = 12;
        var program = new ScalarProgram([scalar]);
        int[] used = [.. program.Parameters];
        if (used.Length > MostParameters)
            return (double.NegativeInfinity, double.PositiveInfinity);
        double[] values = [.. Enumerable.Range(0, 1 << used.Length).Select(AtCorner)];
        return (values.Min(), values.Max());

        double AtCorner(int corner)
        {
            double[] x = new double[used.DefaultIfEmpty(-1).Max() + 1];
            foreach ((int bit, int parameter) in used.Index())
            {
                (double least, double most) = program._ranges[parameter];
                x[parameter] = int.IsEvenInteger(corner >> bit) ? least : most;
            }
            return ValuesOf([scalar], x)[0];
        }
    }

    public void Run(ReadOnlySpan<double> parameters, Span<double> slots, Span<double> results)
    {
        foreach ((int slot, int parameter) in _parameters)
            slots[slot] = parameters[parameter];
        foreach (Step step in _steps)
            slots[step.Slot] = step.Operation.Value(slots[step.Left], slots[step.Right]);
        for (int k = 0; k < _results.Length; k++)
            results[k] = slots[_results[k]];
    }

    /// <summary>Turns a gradient in the results of the last run into one in the parameters.</summary>
    /// <param name="slots">The slots, as that run left them.</param>
    /// <param name="inResults">The gradient in the results.</param>
    /// <param name="inSlots">A workspace as long as the slots.</param>
    /// <param name="inParameters">The gradient in the parameters.</param>
    public void PullBack(
        ReadOnlySpan<double> slots,
        ReadOnlySpan<double> inResults,
        Span<double> inSlots,
        Span<double> inParameters
    )
    {
        inSlots.Clear();
        for (int k = 0; k < _results.Length; k++)
            inSlots[_results[k]] += inResults[k];
        for (int k = _steps.Count - 1; k >= 0; k--)
        {
            Step step = _steps[k];
            double factor = inSlots[step.Slot];

            // An unused value may have an infinite slope.
            if (factor == 0)
                continue;
            inSlots[step.Left] += factor * step.Operation.LeftSlope(slots[step.Left], slots[step.Right]);
            if (step.Operation.RightSlope is { } rightSlope)
                inSlots[step.Right] += factor * rightSlope(slots[step.Left], slots[step.Right]);
        }
        inParameters.Clear();
        foreach ((int slot, int parameter) in _parameters)
            inParameters[parameter] = inSlots[slot];
    }

    private static Dictionary<Residue, Scalar> FindSimplest(IEnumerable<Scalar> results)
    {
        Dictionary<Residue, Scalar> simplest = [];
        HashSet<Derivation> visited = [];
        var pending = new Stack<Scalar>(results);
        while (pending.TryPop(out Scalar scalar))
        {
            if (!simplest.TryGetValue(scalar.Image, out Scalar rival) || scalar.Depth < rival.Depth)
                simplest[scalar.Image] = scalar;
            if (scalar.Derivation is { Operation: not null } derivation && visited.Add(derivation))
            {
                pending.Push(derivation.Left);
                pending.Push(derivation.Right);
            }
        }
        return simplest;
    }

    private static List<Scalar> FindNeeded(IEnumerable<Scalar> results, Dictionary<Residue, Scalar> simplest)
    {
        List<Scalar> needed = [];
        HashSet<Residue> visited = [];
        var pending = new Stack<Residue>(results.Select(result => result.Image));
        while (pending.TryPop(out Residue image))
        {
            if (!visited.Add(image))
                continue;
            needed.Add(simplest[image]);
            if (simplest[image].Derivation is { Operation: not null } derivation)
            {
                pending.Push(derivation.Left.Image);
                pending.Push(derivation.Right.Image);
            }
        }
        return needed;
    }

    private void Append(Scalar scalar)
    {
        int slot = _initial.Count;
        _slots[scalar.Image] = slot;
        _initial.Add(scalar.Sample);
        if (scalar.Derivation is not { } derivation)
            return;
        if (derivation.Operation is { } operation)
        {
            _steps.Add(new Step(operation, slot, _slots[derivation.Left.Image], _slots[derivation.Right.Image]));
            return;
        }
        _parameters.Add((slot, derivation.Parameter));
        _ranges[derivation.Parameter] = derivation.Range;
    }

    public readonly record struct Step(ScalarOperation Operation, int Slot, int Left, int Right);
}
