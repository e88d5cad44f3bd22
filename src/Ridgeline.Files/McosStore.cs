namespace Ridgeline.Files;

/// <summary>
/// The properties of MATLAB's objects. A variable holds only an object's number. The file's last, nameless variable holds
/// a cell array: an index, an empty cell, the value of each property, and in the end each class's defaults. The layout is
/// described in the documentation of the matio project.
/// </summary>
internal sealed class McosStore(Mat5Format format)
{
    private const double ReferenceMark = 0xDD000000;
    private const int SubsystemHeader = 8;
    private const int FirstValueCell = 2;

    // The index counts in words. It starts with its version, the number of names, and the byte offsets of its regions.
    private const int NameCountWord = 1;
    private const int ObjectsWord = 4;
    private const int PropertiesWord = 5;
    private const int FirstNameWord = 10;

    // An object has its class first, and the number of its list of properties in this word.
    private const int WordsPerObject = 6;
    private const int ListWord = 4;

    // A property is its name's number, its kind and its value.
    private const int WordsPerProperty = 3;
    private const int InCell = 1;

    private IReadOnlyList<Mat5Value>? _cells;

    public Mat5Value? Subsystem { get; set; }

    private IReadOnlyList<Mat5Value> Cells => _cells ??= ReadCells();

    /// <summary>A property of the object that a reference names; null if it has none of that name.</summary>
    public Mat5Value? Property(double[] reference, string name)
    {
        if (reference is not [ReferenceMark, 2, 1, 1, var number, _])
            throw new InvalidDataException("a variable is an array of objects, and not one object");
        int entry = Word(ObjectsWord) / sizeof(uint) + WordsPerObject * (int)number;
        int list = FindList(Word(entry + ListWord));
        int nameNumber = NumberOfName(name);
        for (int k = 0; k < Word(list); k++)
        {
            int property = list + 1 + WordsPerProperty * k;
            if (Word(property) == nameNumber && Word(property + 1) == InCell)
                return Cells[FirstValueCell + Word(property + 2)];
        }
        return Cells[^1].Cells()[Word(entry)].Field(name);
    }

    // Each list is a count and its properties, padded to an even number of words.
    private int FindList(int number)
    {
        int at = Word(PropertiesWord) / sizeof(uint);
        for (int k = 0; k < number; k++)
        {
            int length = checked(1 + WordsPerProperty * Word(at));
            at = checked(at + length + length % 2);
        }
        return at;
    }

    // Names count from 1, so 0 is none.
    private int NumberOfName(string name)
    {
        ReadOnlySpan<byte> rest = Cells[0].Bytes().Span[(FirstNameWord * sizeof(uint))..];
        for (int number = 1; number <= Word(NameCountWord); number++)
        {
            if (Mat5Format.Text(rest) == name)
                return number;
            int end = rest.IndexOf((byte)0);
            if (end < 0)
                break;
            rest = rest[(end + 1)..];
        }
        return 0;
    }

    private int Word(int place) => checked((int)format.Unsigned(Cells[0].Bytes().Span[(place * sizeof(uint))..]));

    private IReadOnlyList<Mat5Value> ReadCells()
    {
        var missing = new InvalidDataException("the contents of its objects are missing");
        ReadOnlyMemory<byte> rest = (Subsystem ?? throw missing).Bytes()[SubsystemHeader..];
        var systems = new Mat5Value(format, format.Next(ref rest).Data, this);
        return (systems.Field("MCOS") ?? throw missing).Unwrap().Cells();
    }
}
