<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="register">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Persons and places</title>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/register/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Compiled from the poems.</bibl>
      </sourceDesc>
    </fileDesc>
  </teiHeader>
  <standOff>
    <listPerson>
      <person xml:id="caesar">
        <persName>Gaius Julius Caesar</persName>
        <note>General and statesman.</note>
      </person>
      <person xml:id="calvus">
        <persName>Gaius Licinius Calvus</persName>
        <note>Poet and orator, a friend of Catullus.</note>
      </person>
      <person xml:id="catullus">
        <persName>Gaius Valerius Catullus</persName>
        <note>The poet, from Verona.</note>
      </person>
      <person xml:id="cicero">
        <persName>Marcus Tullius Cicero</persName>
        <note>Orator, consul in 63 BC.</note>
      </person>
      <person xml:id="fabullus">
        <persName>Fabullus</persName>
        <note>A friend, known only from the poems.</note>
      </person>
      <person xml:id="lesbia">
        <persName>Lesbia</persName>
        <note>The poet's name for his beloved; Apuleius calls her Clodia.</note>
      </person>
      <person xml:id="nepos">
        <persName>Cornelius Nepos</persName>
        <note>Historian and biographer.</note>
      </person>
      <person xml:id="quintilia">
        <persName>Quintilia</persName>
        <note>The wife or beloved of Calvus.</note>
      </person>
    </listPerson>
    <listPlace>
      <place xml:id="bithynia">
        <placeName>Bithynia</placeName>
        <note>A Roman province in the north-west of Asia Minor.</note>
      </place>
      <place xml:id="sirmio">
        <placeName>Sirmio</placeName>
        <note>A peninsula in Lake Garda, now Sirmione.</note>
      </place>
    </listPlace>
  </standOff>
</TEI>
