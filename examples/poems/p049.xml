<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p049">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Disertissime Romuli nepotum</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/049/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 49</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="readyForPublicationTrans" when="2024-03-11" who="#reviewer">Text approved.</change>
      <change type="readyForQMMeta" when="2024-03-04" who="#editor">Header complete.</change>
      <change type="readyForQMTrans" when="2024-02-19" who="#editor">Names and notes marked up.</change>
      <change type="hasTranscript" when="2024-02-05" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-01-22" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="hendecasyllable">
        <l xml:id="l1" n="1">Disertissime Romuli nepotum,</l>
        <l xml:id="l2" n="2">quot sunt quotque fuere, <persName key="cicero">Marce Tulli</persName>,</l>
        <l xml:id="l3" n="3">quotque post aliis erunt in annis,</l>
        <l xml:id="l4" n="4">gratias tibi maximas <persName key="catullus">Catullus</persName></l>
        <l xml:id="l5" n="5">agit pessimus omnium poeta,</l>
        <l xml:id="l6" n="6">tanto pessimus omnium poeta,</l>
        <l xml:id="l7" n="7">quanto tu optimus omnium patronus.</l>
      </lg>
      <div type="commentary" xml:lang="en">
        <note type="comment" target="#l7">Either the best advocate of all, or everybody's advocate.</note>
      </div>
    </body>
  </text>
</TEI>
