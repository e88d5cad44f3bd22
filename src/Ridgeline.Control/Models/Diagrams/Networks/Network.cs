namespace Ridgeline.Control.Models;

/// <summary>A part of a diagram that stays outside its state-space form, and closes a loop round it.</summary>
/// <param name="Inputs">The signals that go to it.</param>
/// <param name="Outputs">The signals that come back.</param>
internal abstract record Port(int Inputs, int Outputs);

/// <summary>The place of a tuned system or matrix, left open.</summary>
internal sealed record OpenPort(string Name, int Inputs, int Outputs) : Port(Inputs, Outputs);

/// <summary>An equation of a network: a form that must vanish.</summary>
/// <param name="Form">The form.</param>
/// <param name="Subject">The variable that it is meant to settle, or one of whose rates it is.</param>
/// <param name="Owner">The signal that it defines, for messages; null inside a block.</param>
internal sealed record NetworkEquation(LinearForm Form, int Subject, string? Owner);

/// <summary>
/// Linear equations between variables and their rates, in any implicit form. A rate is a derivative or, in discrete
/// time, the difference to the next sample, z - 1, in which poles near z = 1 keep their digits.
/// </summary>
/// <param name="time">The time domain.</param>
internal sealed class Network(TimeDomain time)
{
    public const int MostStates = 400;

    private const int MostVariables = 12 * MostStates;

    private readonly Dictionary<int, int> _rates = [];
    private readonly HashSet<int> _given = [];
    private readonly List<int> _inputs = [];
    private readonly List<NetworkEquation> _equations = [];
    private readonly List<(Port Port, LinearForm[] Returning, LinearForm[] Leaving)> _ports = [];
    private int _count;

    public TimeDomain Time => time;

    /// <summary>If set, a rate is this number times its variable, so that the network has no states.</summary>
    public double? Frequency { get; init; }

    /// <summary>Whether a product's delays act after its other factors, and not before them.</summary>
    public bool DelaysLast { get; init; }

    public int VariableCount => _count;

    public IReadOnlyList<NetworkEquation> Equations => _equations;

    public IReadOnlyList<Port> Ports => [.. _ports.Select(entry => entry.Port)];

    /// <summary>The inputs, and then what returns from the ports.</summary>
    public int[] Inputs =>
        [.. _inputs, .. _ports.SelectMany(entry => entry.Returning).Select(form => form.Variables[0])];

    public IEnumerable<LinearForm> Leaving => _ports.SelectMany(entry => entry.Leaving);

    /// <summary>Whether a variable is an input, or a rate of one.</summary>
    public bool IsGiven(int variable) => _given.Contains(variable);

    /// <summary>A variable, its rate, the rate of that, and so on as far as any were asked for.</summary>
    public IEnumerable<int> WithRates(int variable)
    {
        yield return variable;
        while (_rates.TryGetValue(variable, out variable))
            yield return variable;
    }

    public int? FindRate(int variable) => _rates.TryGetValue(variable, out int rate) ? rate : null;

    public LinearForm[] AddInputs(int count)
    {
        LinearForm[] inputs = AddGiven(count);
        _inputs.AddRange(inputs.Select(input => input.Variables[0]));
        return inputs;
    }

    public LinearForm[] AddUnknowns(int count) =>
        [.. Enumerable.Range(0, count).Select(_ => LinearForm.Of(AddVariable()))];

    /// <summary>Adds a port. The caller fills in what leaves for it, which may depend on what returns.</summary>
    public (LinearForm[] Returning, LinearForm[] Leaving) AddPort(Port port)
    {
        _ports.Add((port, AddGiven(port.Outputs), new LinearForm[port.Inputs]));
        return (_ports[^1].Returning, _ports[^1].Leaving);
    }

    public LinearForm Rate(LinearForm form) => Frequency is { } frequency ? frequency * form : form.Map(RateOf);

    public LinearForm[] Rate(LinearForm[] forms) => Array.ConvertAll(forms, Rate);

    /// <summary>Requires two vectors to be equal, in order to settle some unknowns.</summary>
    public void Equate(LinearForm[] left, LinearForm[] right, LinearForm[] unknowns, string? owner = null)
    {
        for (int i = 0; i < left.Length; i++)
            _equations.Add(new NetworkEquation(left[i] - right[i], unknowns[i].Variables[0], owner));
    }

    /// <summary>The state-space form from the inputs to some outputs. It uses the network up.</summary>
    /// <exception cref="ArgumentException">The equations do not settle their unknowns.</exception>
    public Block Reduce(LinearForm[] outputs) => new Reduction(this).ToBlock([.. outputs, .. Leaving]);

    private LinearForm[] AddGiven(int count)
    {
        LinearForm[] forms = AddUnknowns(count);
        _given.UnionWith(forms.Select(form => form.Variables[0]));
        return forms;
    }

    private int AddVariable()
    {
        if (_count >= MostVariables)
            throw new ArgumentException($"this is too large: the limit is {MostVariables} signals and states inside.");
        return _count++;
    }

    private LinearForm RateOf(int variable)
    {
        if (!_rates.TryGetValue(variable, out int rate))
        {
            rate = AddVariable();
            _rates[variable] = rate;
            if (IsGiven(variable))
                _given.Add(rate);
        }
        return LinearForm.Of(rate);
    }
}
