using Ridgeline.Control.Models;

namespace Ridgeline.Problems.Diagram;

/// <summary>Gives an expression its meaning: a transfer or, if it has signals in it, a <see cref="Flow"/>.</summary>
internal sealed class Interpreter(Scope scope, Source source)
{
    /// <summary>The names that are known to be signals. Where this is null, no name may be one.</summary>
    public IReadOnlyCollection<string>? Signals { get; init; }

    /// <summary>An expression that must have no signals.</summary>
    public Transfer Coefficient(Expression expression) => AsTransfer(Interpret(expression));

    /// <summary>An expression that must be linear in signals.</summary>
    public Flow Linear(Expression expression) => AsFlow(Interpret(expression), expression.Column);

    private Meaning Interpret(Expression expression) => source.Blame(expression.Column, () => expression switch
            {
                Literal literal => new StaticGain(literal.Value),
                Identifier name => Look(name),
                Negation negation => Multiply(new StaticGain(-1), Interpret(negation.Operand), negation.Column),
                Exponentiation { Base: Identifier { Name: "e" } } when scope.Find("e") is null =>
                    throw new ArgumentException("e is no constant here. Write exp(...), as in the delay exp(-5*s)."),
                Exponentiation power => BuiltIns.Power(Coefficient(power.Base), Coefficient(power.Exponent)),
                Call call => Apply(call),
                Chain chain => chain.Links.Aggregate(Interpret(chain.First), Combine),
                MatrixLiteral matrix => Join(matrix),
                _ => Pick((Indexing)expression),
            });

    private Meaning Look(Identifier name)
    {
        if (scope.Find(name.Name) is { } known)
            return known;
        if (BuiltIns.Names.Contains(name.Name))
            throw new ArgumentException($"{name.Name} is a function, and needs an argument in parentheses.");
        return Signals is null ? throw Unknown(name.Name, name.Column) : new SignalFlow(name.Column, name.Name);
    }

    private InputException Unknown(string name, int column)
    {
        if (name == "S")
            return source.Error(column, "the variable of a transfer is s, in lower case.");
        if (name == "z")
            return source.Error(column, "z is for a discrete diagram. Give it a \"sampleTime\".");
        return source.Error(
            column,
            $"{Spelling.Unknown("name", name, scope.Names)} Names stand under \"define\" or \"tune\"."
        );
    }

    private Transfer Apply(Call call)
    {
        string name = Spelling.Shorten(call.Function);
        if (scope.Names.Contains(call.Function) && call.Arguments is [Identifier { Name: "s" or "z" }])
            throw new ArgumentException($"write {name} alone, with no argument.");
        if (scope.Names.Contains(call.Function) || call.Function == "s")
            throw new ArgumentException($"{name} is no function. A product needs its *, as in G*(u + d).");
        if (Signals?.Contains(call.Function) is true)
            throw new ArgumentException($"an entry of a signal stands in brackets, as in {name}[1].");
        if (call.Function is "tf" or "zpk" or "ss" or "pid" or "feedback")
            throw new ArgumentException(
                $"there is no function {name}. Write a transfer in s, as in 1/(s + 1), and close a loop by equations."
            );
        return BuiltIns.Call(call.Function, [.. call.Arguments.Select(Coefficient)], scope.SampleTime);
    }

    private Meaning Combine(Meaning left, Link link)
    {
        Meaning right = Interpret(link.Operand);
        return source.Blame(link.Column, () => link.Operator switch
            {
                '+' => Add(left, right, link.Column),
                '-' => Add(left, Multiply(new StaticGain(-1), right, link.Column), link.Column),
                '*' => Multiply(left, right, link.Column),
                _ => Multiply(left, TransferAlgebra.Invert(AsTransfer(right)), link.Column),
            });
    }

    private Meaning Add(Meaning left, Meaning right, int column)
    {
        if (left.Transfer is { } first && right.Transfer is { } second)
            return TransferAlgebra.Add(first, second);
        RefuseStrayName(left, right);
        Flow augend = AsFlow(left, column);
        return new SumFlow(column, [.. (augend as SumFlow)?.Terms ?? [augend], AsFlow(right, column)]);
    }

    // In kp + ki/s, a name that is no signal and is added to a transfer can only be a slip.
    private void RefuseStrayName(Meaning left, Meaning right)
    {
        bool isMixed = (left.Transfer ?? right.Transfer) is not (null or StaticGain { Matrix.IsZero: true });
        if (isMixed && FindStranger(left.Flow ?? right.Flow!) is { } stranger)
            throw Unknown(stranger.Name, stranger.Column);
    }

    private Meaning Multiply(Meaning left, Meaning right, int column)
    {
        if (right.Flow is { } input)
            return Filter(left.Flow is null ? left.Transfer! : throw NotLinear(left.Flow, input), input, column);
        if (left.Flow is null)
            return TransferAlgebra.Multiply(left.Transfer!, right.Transfer!);
        if (!right.Transfer!.IsScalar)
            throw new ArgumentException($"a {right.Transfer.Size} matrix must stand to the left of its signal.");
        return Filter(right.Transfer, left.Flow, column);
    }

    // Scalar factors are gathered, so that u*s/(s + 1) is realized as one fraction.
    private static FilteredFlow Filter(Transfer filter, Flow input, int column) =>
        input is FilteredFlow { Filter.IsScalar: true } inner && filter.IsScalar
            ? inner with
            {
                Filter = TransferAlgebra.Multiply(inner.Filter, filter),
            }
            : new FilteredFlow(column, filter, input);

    private Meaning Join(MatrixLiteral matrix)
    {
        Meaning[][] rows = [.. matrix.Rows.Select(row => row.Select(Interpret).ToArray())];
        bool isStack = rows.All(row => row.Length == 1) && rows.Any(row => row[0].Flow is not null);
        if (isStack)
            return new StackFlow(
                matrix.Column,
                [.. rows.Zip(matrix.Rows, (row, written) => AsFlow(row[0], written[0].Column))]
            );
        if (rows.SelectMany(row => row).All(entry => entry.Flow is not null))
            throw new ArgumentException("signals are stacked with semicolons, as in [u1; u2].");
        return TransferAlgebra.Join([.. rows.Select(row => row.Select(AsTransfer).ToArray())]);
    }

    private Meaning Pick(Indexing indexing)
    {
        Meaning whole = Interpret(indexing.Whole);
        int[] indices =
        [
            .. indexing.Indices.Select(index => BuiltIns.AsCount(Coefficient(index), Network.MostStates) - 1),
        ];
        return (whole.Transfer, indices) switch
        {
            (null, [var index]) => new EntryFlow(indexing.Column, whole.Flow!, index),
            (null, _) => throw new ArgumentException("a signal takes one index, as in y[2]."),
            ({ Columns: 1 } column, [var index]) => TransferAlgebra.Entry(column, index, 0),
            ({ Rows: 1 } row, [var index]) => TransferAlgebra.Entry(row, 0, index),
            ({ } matrix, [var row, var column]) => TransferAlgebra.Entry(matrix, row, column),
            _ => throw new ArgumentException("an entry of a matrix has a row and a column, as in K[1, 2]."),
        };
    }

    private Transfer AsTransfer(Meaning meaning) => meaning.Transfer ?? throw NotLinear(meaning.Flow!);

    private Flow AsFlow(Meaning meaning, int column) =>
        meaning switch
        {
            { Flow: { } flow } => flow,
            { Transfer: StaticGain { Matrix.IsZero: true, Columns: 1 } zero } => new ZeroFlow(column, zero.Rows),
            _ => throw source.Error(
                column,
                "each term must have a signal as a factor. A name under \"define\" or \"tune\" is no signal, so give an input a name of its own."
            ),
        };

    private SignalFlow? FindStranger(Flow flow) =>
        flow.Signals.FirstOrDefault(signal => !Signals!.Contains(signal.Name));

    // A name that stands where a coefficient should is more likely misspelt than a signal.
    private InputException NotLinear(Flow flow, Flow? other = null)
    {
        SignalFlow? stranger = FindStranger(flow) ?? (other as SignalFlow is { } lone ? FindStranger(lone) : null);
        if (stranger is not null)
            return Unknown(stranger.Name, stranger.Column);
        SignalFlow signal = flow.Signals.First();
        return source.Error(
            signal.Column,
            $"the right side must be linear in signals, but {Spelling.Shorten(signal.Name)} stands where a coefficient should."
        );
    }

    /// <summary>One or the other.</summary>
    private readonly record struct Meaning(Transfer? Transfer, Flow? Flow)
    {
        public static implicit operator Meaning(Transfer transfer) => new(transfer, null);

        public static implicit operator Meaning(Flow flow) => new(null, flow);
    }
}
